"""From events or counts to a table. Calendars, zones and rounding stay in here."""
