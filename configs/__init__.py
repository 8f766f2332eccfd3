"""One file per experiment.

`RUN` is the function to call, with the output folder and the settings as keyword arguments.
`SETTINGS` gives each setting's default and help, and each becomes a flag. A config with the setting
`input` also takes the flags of `fuzzyjax inspect`, which reach `RUN` as the dictionary `reading`.
"""
