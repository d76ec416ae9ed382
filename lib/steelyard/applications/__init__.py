"""What runs on top of the scale. Each package has an `application.Application`."""
