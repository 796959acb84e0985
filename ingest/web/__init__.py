"""The review page: server-rendered, on loopback only, and with nothing loaded from elsewhere."""
