from django.urls import path

from labsite.dashboard.views import lists, overview, samples, trends

app_name = "dashboard"
urlpatterns = [
    path("", overview.dashboard, name="dashboard"),
    path("waiting/", lists.waiting, name="waiting"),
    path("in-progress/", lists.in_progress, name="in_progress"),
    path("samples/", samples.samples, name="samples"),
    path("by/<slug:by>/", lists.breakdown, name="breakdown"),
    path("lots/", lists.lots, name="lots"),
    path("turnaround/", lists.turnaround, name="turnaround"),
    path("trends/", trends.trends, name="trends"),
    path("trends/<int:pk>/", trends.trend, name="trend"),
    path("specifications/<int:pk>/", trends.history, name="history"),
]
