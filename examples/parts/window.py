"""The mode and the enhanced mode of the last five samples."""

from filters.window import EnhancedMode, Mode

mode, enhanced = Mode(5), EnhancedMode(5, tolerance=3)
for mm in (300, 302, 480, 302, 299):
    mode.update(mm)
    enhanced.update(mm)
print(mode.value, enhanced.value)
# Prints 302 301
