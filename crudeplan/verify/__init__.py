"""The verifier: every rule of a plan a second time, from the case's own rows.

It repeats the calendar, the currencies and the choice of rates on purpose. Calling the code that
priced the network would make it agree with any fault in that code.
"""
