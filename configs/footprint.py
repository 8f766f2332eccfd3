"""What each of four V100s would hold and receive at OpenAlex's size, from compiled programs."""

from experiments import footprint

RUN = footprint.run
SETTINGS = {
    "devices": (4, "The number of devices."),
    "clusters": (["2", "8", "16", "32", "4500"], "The numbers of clusters."),
    "device_gb": (16.0, "The memory of a device."),
}
