"""What makes a specification unusable under any standard."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from colorimetry.messages import Message, say
from colorimetry.methods.base import Method, Option, is_number
from colorimetry.methods.further import further_problems
from colorimetry.methods.job import DECISION_RULES, Grade, Limit, Specification
from colorimetry.rulings import Ruling
from colorimetry.tables import ILLUMINANTS

Problem = tuple[str, Message]


def option_problems(options: Sequence[Option], values: Mapping[str, Any]) -> list[Problem]:
    problems = []
    for option in options:
        if option.name not in values or option.allows(value := values[option.name]):
            continue
        named = {"option": option.label, "found": value if is_number(value) else str(value)}
        if option.kind == "number":
            message = say("problem.number", **named, lowest=option.minimum, highest=option.maximum)
        elif option.kind == "text":
            message = say("problem.text", option=option.label, longest=option.maximum)
        else:
            message = say("problem.choice", **named)
        problems.append((option.name, message))
    return problems


def repeated_choices(options: Sequence[Option], values: Mapping[str, Any]) -> list[Problem]:
    """Lists that are longer than there are choices, and so only repeat themselves."""
    return [
        (option.name, say("problem.repeated_choice", option=option.label))
        for option in options
        if option.kind == "choices" and len(values.get(option.name, ())) > len(option.choices)
    ]


def _limit_fault(method: Method, limit: Limit, has_reference: bool) -> str:
    characteristic = method.characteristic(limit.characteristic)
    bounds = [bound for bound in (limit.lower, limit.upper) if bound is not None]
    if limit.mode and (characteristic.own or limit.mode not in method.modes):
        return "problem.limit_mode"
    if characteristic.is_description:
        has_more = bounds or limit.uncertainty is not None or limit.illuminant or limit.stage
        return "problem.limit_requirement" if has_more or not limit.requirement.strip() else ""
    if limit.requirement:
        return "problem.limit_words"
    if not bounds or not all(map(is_number, bounds)):
        return "problem.limit_empty"
    is_arc = characteristic.circular and method.follows(Ruling.HUE_ON_CIRCLE)
    if bounds != sorted(bounds) and not is_arc:
        return "problem.limit_reversed"
    if characteristic.unsigned and bounds[0] < 0:
        return "problem.limit_negative"
    if characteristic.unsigned and limit.upper is None and limit.lower == 0:
        return "problem.limit_empty"
    uncertainty = limit.uncertainty
    if uncertainty is not None and not (is_number(uncertainty) and uncertainty >= 0):
        return "problem.limit_uncertainty"
    if limit.illuminant and not (characteristic.per_illuminant and limit.illuminant in ILLUMINANTS):
        return "problem.limit_illuminant"
    if characteristic.needs_reference and not has_reference:
        return "problem.limit_needs_reference"
    stage = limit.stage
    if stage is not None and not (characteristic.staged and is_number(stage) and stage > 0):
        return "problem.limit_stage"
    return ""


def limit_problems(method: Method, specification: Specification) -> Iterator[Message]:
    known = {item.key: item for item in method.characteristics}
    conditions = method.complete(specification.conditions)
    main, mode = str(conditions.get("illuminant")), str(conditions.get("mode"))
    has_reference = specification.reference_in_order or bool(
        specification.reference or specification.other_reference
    )
    seen = set()
    for limit in specification.limits:
        if limit.characteristic not in known:
            yield say("problem.limit_unknown", key=limit.characteristic, method=method.designation)
            continue
        characteristic = known[limit.characteristic]
        place = (limit.characteristic, limit.illuminant or main, limit.stage, limit.mode or mode)
        if fault := _limit_fault(method, limit, has_reference):
            yield say(fault, symbol=characteristic.symbol)
        elif place in seen:
            yield say("problem.limit_repeated", symbol=characteristic.symbol)
        seen.add(place)
    if specification.decision_rule not in DECISION_RULES:
        yield say("problem.decision_rule", found=str(specification.decision_rule))
    level = specification.warning_level
    if level is not None and not (is_number(level) and 0 < level <= 1):
        yield say("problem.warning_level")


def _scale_fault(method: Method, grades: Sequence[Grade]) -> str:
    if not method.has_stages:
        return "problem.grades_unused"
    names = [grade.name.strip() for grade in grades]
    if not all(names) or len(set(names)) < len(names):
        return "problem.grade_names"
    bounds: list[Any] = [grade.upper for grade in grades]
    if bounds[-1] is None:
        bounds.pop()
    if not all(is_number(bound) and bound >= 0 for bound in bounds) or bounds != sorted({*bounds}):
        return "problem.grade_bounds"
    return ""


def common_problems(method: Method, specification: Specification) -> list[Problem]:
    problems = option_problems(method.conditions, specification.conditions)
    # A misspelt condition would otherwise give way to a default, and the figures would look right.
    unknown = specification.conditions.keys() - {option.name for option in method.conditions}
    problems += [
        (name, say("problem.condition_unknown", key=name, method=method.designation))
        for name in sorted(unknown)
    ]
    problems += [("limits", message) for message in limit_problems(method, specification)]
    if (specification.reference or specification.reference_in_order) and not method.uses_reference:
        problems.append(("reference", say("problem.no_reference_used", method=method.designation)))
    reference = specification.reference
    if reference and any(r.quantity != reference.quantity for r in specification.reference_points):
        problems.append(("reference", say("problem.reference_points")))
    if specification.grades and (fault := _scale_fault(method, specification.grades)):
        problems.append(("grades", say(fault)))
    return problems or further_problems(method, specification)


def common_proposals(method: Method, specification: Specification) -> list[Message]:
    arcs = [
        say(
            "proposal.hue",
            lower=limit.lower or 0,
            upper=360 if limit.upper is None else limit.upper,
        )
        for limit in specification.limits
        if method.characteristic(limit.characteristic).circular
        and None in (limit.lower, limit.upper)
    ]
    if specification.decision_rule == "simple":
        return arcs
    return arcs + [
        say("proposal.uncertainty", symbol=method.characteristic(limit.characteristic).symbol)
        for limit in specification.limits
        if limit.uncertainty is None
    ]


def own_proposals(method: Method, specification: Specification) -> list[Message]:
    """Advice to state a U for the laboratory's numbers whose decision rule needs one."""
    kinds = ((one, method.characteristic(one.characteristic)) for one in specification.limits)
    return [
        say("proposal.own_uncertainty", name=kind.label)
        for limit, kind in kinds
        if specification.decision_rule != "simple" and kind.own and not kind.is_description
        if limit.uncertainty is None and kind.own.uncertainty is None
    ]
