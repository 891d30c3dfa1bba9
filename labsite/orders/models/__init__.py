from labsite.orders.models.ambient import OrderAmbient
from labsite.orders.models.attachment import Attachment
from labsite.orders.models.evaluation import Calculation, Evaluation
from labsite.orders.models.letter import Letter
from labsite.orders.models.listening import Listening
from labsite.orders.models.measurement import Backing, FileReading, Measurement
from labsite.orders.models.order import OPEN_STATES, Order, Purpose, State
from labsite.orders.models.sample import Sample
from labsite.orders.models.upload import SavedAnswers, SavedLayout, Upload, UploadState
from labsite.orders.models.value import TypedValue

__all__ = [
    "OPEN_STATES",
    "Attachment",
    "Backing",
    "Calculation",
    "Evaluation",
    "FileReading",
    "Letter",
    "Listening",
    "Measurement",
    "Order",
    "OrderAmbient",
    "Purpose",
    "Sample",
    "SavedAnswers",
    "SavedLayout",
    "State",
    "TypedValue",
    "Upload",
    "UploadState",
]
