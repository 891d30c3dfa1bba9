from django.urls import URLPattern, URLResolver, include, path

from labsite.orders.views import protocols, recheck, signing

_of_order = [
    path("review/", signing.review, name="review"),
    path("draft/", signing.draft_page, name="draft"),
    path("draft.pdf", signing.draft_pdf, name="draft_pdf"),
    path("submit/", signing.submit, name="submit"),
    path("approve/", signing.approve, name="approve"),
    path("return/", signing.return_order, name="return"),
    path("amend/", protocols.amend, name="amend"),
    path("abandon/", protocols.abandon, name="abandon"),
    path("reissue/", protocols.reissue, name="reissue"),
]
_of_protocol = [
    path("", protocols.protocol_page, name="protocol"),
    path("protocol.<slug:kind>", protocols.protocol_file, name="protocol_file"),
    path("signature/", protocols.attach_signature, name="attach_signature"),
    path("release/", protocols.release, name="release"),
    path("seal/", protocols.seal_again, name="seal_again"),
    path("withdraw/", protocols.withdraw, name="withdraw"),
    path("end-access/", protocols.end_access, name="end_access"),
]

PATTERNS: list[URLPattern | URLResolver] = [
    path("orders/<int:pk>/", include(_of_order)),
    path("protocols/", protocols.register, name="protocols"),
    path("protocols/recheck/", recheck.recheck, name="recheck"),
    path("protocols/<int:pk>/", include(_of_protocol)),
]
