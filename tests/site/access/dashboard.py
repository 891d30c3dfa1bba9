TABLE = """
MA   GET        /dashboard/
MA   GET        /dashboard/waiting/
MA   GET        /dashboard/in-progress/
MA   GET        /dashboard/samples/
MA   GET        /dashboard/by/customer/
MA   GET        /dashboard/lots/
MA   GET        /dashboard/turnaround/
TMA  GET        /dashboard/trends/
TMA  GET        /dashboard/trends/{series}/
TMA  GET        /dashboard/specifications/{specification}/
"""
