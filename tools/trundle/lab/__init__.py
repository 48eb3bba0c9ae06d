"""A student's instruments: step responses, a comparison of filters, and plots of signals."""
