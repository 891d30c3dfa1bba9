from django.urls import path

from labsite.orders.views import layout

PATTERNS = [path("orders/files/<int:pk>/layout/", layout.layout_page, name="layout")]
