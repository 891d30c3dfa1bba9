"""What the styles and the icons must keep to."""

import re

from labsite.environment import ASSETS
from labsite.ui import icons


def test_nothing_needs_a_newer_browser_than_firefox_115():
    own = [*ASSETS.glob("static/*.css"), *ASSETS.glob("static/*.js")]
    assert [path.name for path in own if ":has(" in path.read_text()] == []


def test_every_icon_that_a_template_names_is_there():
    text = "".join(path.read_text() for path in ASSETS.glob("templates/**/*.html"))
    named = set(re.findall(r"""{% icon ["']([\w-]+)["'] """, text))
    assert named
    assert [name for name in named if "<path" not in icons.icon(name)] == []
