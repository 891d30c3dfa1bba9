import shutil

import pytest

# The shell is the same engine without the windows, and starts faster.
NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


def launch(playwright):
    program = next(filter(None, map(shutil.which, NAMES)), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    return playwright.chromium.launch(executable_path=program)
