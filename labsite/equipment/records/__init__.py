"""The steps that keep the register: instruments, materials, outages and budgets."""
