"""A Document to a Notice, and the checks that set its status. Knows notices, not formats."""
