"""What runs beside the image during a rehearsal."""
