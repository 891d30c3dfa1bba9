from django import template

from labsite.control.panel import Panel

register = template.Library()
register.simple_tag(Panel, name="panel_of")
