from django.urls import path

from labsite.orders.views import files, quick_check, sheet

PATTERNS = [
    path("orders/inbox/", files.inbox, name="inbox"),
    path("orders/<int:pk>/upload/", files.receive, name="receive"),
    path("orders/<int:pk>/type/", files.type_in, name="type_in"),
    path("orders/<int:pk>/confirm/", sheet.confirm, name="confirm"),
    path("orders/files/<int:pk>/", files.upload_page, name="upload"),
    path("orders/files/<int:pk>/original/", files.original, name="original"),
    path("orders/files/<int:pk>/exclude/", files.exclude_upload, name="exclude_upload"),
    path("orders/files/<int:pk>/reopen/", files.reopen_upload, name="reopen_upload"),
    path("quick-check/", quick_check.quick_check, name="quick_check"),
]
