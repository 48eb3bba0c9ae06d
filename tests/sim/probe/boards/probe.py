ARCH = "armv6m"
