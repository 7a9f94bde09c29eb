"""The classes that users build models from."""

from levysym.models.controlled.boundaries import Layers, Reflect, Stop
from levysym.models.controlled.model import ControlledProcess
from levysym.models.corrected.corrections import Affine, Complement, ResetTo, ScaleBy
from levysym.models.corrected.model import CorrectedQueue
from levysym.models.hysteretic.model import HystereticQueue
from levysym.models.queue.model import Queue
from levysym.models.restricted.model import RestrictedQueue

MODELS = (Queue, HystereticQueue, RestrictedQueue, CorrectedQueue, ControlledProcess)
PARTS = (ResetTo, Complement, ScaleBy, Affine, Stop, Reflect, Layers)
