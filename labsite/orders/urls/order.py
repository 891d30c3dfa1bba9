from django.urls import URLPattern, URLResolver, include, path

from labsite.orders.views import (
    ambient,
    editing,
    exports,
    order,
    photographs,
    points,
    queue,
    receipt,
    receiving,
    samples,
)

_of_order = [
    path("", order.order_page, name="order"),
    path("progress/", order.progress, name="progress"),
    path("edit/", editing.edit, name="edit"),
    path("bench/", editing.bench, name="bench"),
    path("ambient/", ambient.ambient, name="ambient"),
    path("customer/", editing.correct_customer, name="correct_customer"),
    path("cells/", order.save_cells, name="cells"),
    path("plot/", order.plot, name="plot"),
    path("columns/", order.choose_columns, name="columns"),
    path("points/", points.points, name="points"),
    path("receive/", receiving.register, name="register_samples"),
    path("receipt/", receipt.receipt, name="receipt"),
    path("receipt/act.pdf", receipt.act, name="receipt_act"),
    path("labels/", receiving.labels, name="labels"),
    path("specimens/", receiving.specimens, name="specimens"),
    path("attach/", receiving.attach, name="attach"),
    path("repeat/", editing.repeat, name="repeat"),
    path("calculate/", editing.calculate, name="calculate"),
    path("versions/", editing.move_versions, name="move_versions"),
    path("cancel/", editing.cancel, name="cancel"),
    path("samples/", samples.change_chosen, name="change_chosen"),
    path("export/<slug:what>.<slug:kind>", exports.export, name="export"),
]
_of_orders: list[URLPattern | URLResolver] = [
    path("", queue.queue, name="list"),
    path("new/", editing.create, name="create"),
    path("<int:pk>/", include(_of_order)),
    path("samples/<int:pk>/", samples.sample_page, name="sample"),
    path("samples/<int:pk>/edit/", samples.edit_sample, name="edit_sample"),
    path("samples/<int:pk>/restore/", samples.restore_sample, name="restore_sample"),
    path("measurements/<int:pk>/", points.measurement_page, name="measurement"),
    path("measurements/<int:pk>/exclude/", points.exclude_measurement, name="exclude_measurement"),
    path("measurements/<int:pk>/move/", points.move, name="move_measurement"),
    path("attachments/<int:pk>/", receiving.attachment, name="attachment"),
    path("attachments/<int:pk>/print/", photographs.photograph, name="photograph"),
    path("attachments/<int:pk>/remove/", receiving.remove_attachment, name="remove_attachment"),
]

PATTERNS = [path("orders/", include(_of_orders))]
