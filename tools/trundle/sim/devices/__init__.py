"""Models of the parts, as their pins and buses show them."""
