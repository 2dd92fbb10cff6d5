"""Which trials need a look, and why. This package knows neither Django nor Celery."""
