from django.dispatch import Signal

# Sent with `order`, under its lock, whenever the set of its current evaluations has changed.
results_changed = Signal()
