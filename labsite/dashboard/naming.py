from labsite.orders.summaries.naming import *  # noqa: F403
