"""The battery's voltage now, and as foreseen under load. Wired as board pico_sonar."""

from machine import ADC, Pin

from drivers.analog import AnalogInput
from drivers.battery import Battery

battery = Battery(AnalogInput(ADC(Pin(26)).read_u16, 3 * 3300))
battery.poll(20, loaded=False)
print(battery.mv, battery.loaded_mv)
# Prints about 8000 7800
