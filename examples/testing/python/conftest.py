pytest_plugins = ["qswitch.testing.fixtures"]
