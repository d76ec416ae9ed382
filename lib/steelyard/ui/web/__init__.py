"""The web server. Each module is imported when first needed: `port`, `server`, then `logins`."""
