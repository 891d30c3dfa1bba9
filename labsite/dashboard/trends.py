from labsite.orders.summaries.trends import *  # noqa: F403
