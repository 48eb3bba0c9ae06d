"""The commonest sample."""

from filters.mode import mode

print(mode([30, 31, 30, 48, 30]))
# Prints 30
