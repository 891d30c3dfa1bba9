from labsite.ui.tables import *  # noqa: F403
