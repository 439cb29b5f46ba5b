"""The recorded times of test suites. Nothing here loads NumPy, so that recording stays cheap."""
