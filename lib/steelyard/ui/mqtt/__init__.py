"""An MQTT 3.1.1 client, with Home Assistant's discovery."""
