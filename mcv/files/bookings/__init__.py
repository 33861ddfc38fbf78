"""A company's bookings file to requests."""
