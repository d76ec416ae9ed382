"""The management API, and what people use it through: console, web page, panel and MQTT."""
