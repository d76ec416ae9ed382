"""The web page: its sources in `page/`, the step that builds it, and its password."""
