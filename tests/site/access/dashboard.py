TABLE = """
MA   GET        /dashboard/
MA   GET        /dashboard/waiting/
MA   GET        /dashboard/in-progress/
MA   GET        /dashboard/samples/
MA   GET        /dashboard/by/customer/
MA   GET        /dashboard/lots/
MA   GET        /dashboard/turnaround/
MA   GET        /dashboard/trends/
MA   GET        /dashboard/trends/{series}/
"""
