"""Users' CSV and XLSX files in; tables, ISO 20022 messages and calendars out."""
