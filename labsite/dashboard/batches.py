from labsite.orders.summaries.batches import *  # noqa: F403
