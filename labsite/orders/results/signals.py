from django.dispatch import Signal

# Sent with `order`, under its lock, whenever the set of its current evaluations has changed.
# `added` are the samples that a log has gained, if that is all; its calculation is then not saved.
results_changed = Signal()
