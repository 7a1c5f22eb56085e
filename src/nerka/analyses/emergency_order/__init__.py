"""Management by emergency order, in single seasons."""
