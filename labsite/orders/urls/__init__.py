from labsite.orders.urls import intake, issue, layout, order

app_name = "orders"
urlpatterns = [*order.PATTERNS, *intake.PATTERNS, *layout.PATTERNS, *issue.PATTERNS]
