"""The manual's rules as one plain model, written from raw rows and sharing nothing with crudeplan.

It knows only the columns that `mixtures` writes, with all money in dollars a tonne. No limit gives
way in it.
"""

import math
from collections import defaultdict
from datetime import date, timedelta
from functools import partial
from statistics import fmean

import highspy

from tests.plan.mixtures import month_after

YEAR = 2027


def optimum(mixture):
    """The best objective, or None if there is no plan."""
    return _Textbook(mixture).solve()


def days_in(month):
    return [month + timedelta(n) for n in range((month_after(month, 1) - month).days)]


def first_of(rows, column):
    return next((row[column] for row in rows if row[column] is not None), None)


def valid_on(rows, day):
    valid = [r for r in rows if (r["valid_from"] or day) <= day <= (r["valid_to"] or day)]
    return sorted(valid, key=lambda r: (bool(r["refinery"]), r["valid_from"] or date.min))[-1:]


class _Textbook:
    """A period is a month's 1st, or None for the annual plan's year."""

    def __init__(self, case):
        self.case, self.rules = case, case.planning
        self.rows = {
            name: [defaultdict(lambda: None, row) for row in rows]
            for name, rows in case.tables.items()
        }
        self.grades = {row["grade"]: row for row in self.rows["grades"]}
        self.cargo = {row["vessel_class"]: row["cargo_kt"] for row in self.rows["vessels"]}
        self.periods, self.years = [None], [YEAR]
        if case.monthly:
            left = sum(month >= case.as_of.replace(day=1) for month in self.months(YEAR))
            count = max(left, self.rules["horizon_months"] or 0)
            self.periods = [month_after(case.as_of, n) for n in range(count)]
            self.years = sorted(set(map(self.year_of, self.periods)))
        self.lp = highspy.Highs()
        self.lp.silent()
        self.lp.setOptionValue("mip_rel_gap", 0)
        self.zero = 1 * self.lp.addVariable(0, 0)
        self.earned = []
        #: Grades and kilotonnes, by what they count towards.
        self.planned, self.facts = defaultdict(list), defaultdict(list)

    def solve(self):
        contracts = defaultdict(list)
        for row in self.rows["supply"]:
            contracts[row["source"], row["grade"], row["contract"]].append(row)
        for key, rows in contracts.items():
            self.contract(key, rows)
        self.inland_and_refineries()
        self.stock()
        self.capacities()
        self.quality()
        for (kind, *key), _ in [*self.planned.items(), *self.facts.items()]:
            for grade in self.grades if kind == "balance" else ():
                both = self.planned[kind, *key] + self.facts[kind, *key]
                self.lp.addConstr(self.total(both, grade) == 0)
        self.lp.maximize(sum(self.earned, start=self.zero) * 0.001)
        if self.lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return self.lp.getObjectiveValue() * 1000

    def months(self, year):
        return [month_after(date(year, self.case.year_starts, 1), n) for n in range(12)]

    def months_of(self, period):
        return [period] if period else self.months(YEAR)

    def year_of(self, day):
        return month_after(day, 1 - self.case.year_starts).year if day else YEAR

    def share(self, year, months):
        """Of a year's days, the share that lies in these months."""
        return sum(len(days_in(m)) for m in months) / sum(
            len(days_in(m)) for m in self.months(year)
        )

    def part(self, year, months_short=0):
        last = month_after(self.periods[-1], -months_short) if self.case.monthly else date.max
        return self.share(year, [month for month in self.months(year) if month <= last])

    def is_of(self, grade, cell):
        return cell in (None, grade, self.grades[grade]["family"])

    def total(self, entries, cell=None):
        return sum((kt for grade, kt in entries if self.is_of(grade, cell)), start=self.zero)

    def bound(self, account, least, most, cell=None):
        used = sum(kt for grade, kt in self.facts[account] if self.is_of(grade, cell))
        if least is not None:
            self.lp.addConstr(self.total(self.planned[account], cell) >= least - used)
        if most is not None:
            self.lp.addConstr(self.total(self.planned[account], cell) <= max(most - used, 0) + 1e-9)

    def interest(self, grade, days):
        barrels = 1000 * self.grades[grade]["barrels_per_tonne"]
        return barrels * (self.rules["crude_price"] or 0) * self.rules["interest"] * days / 365

    @staticmethod
    def ranked(rows, *periods):
        return [row for period in periods for row in rows if row["period"] == period]

    def in_force(self, rows, period):
        """The row of each day that prices a period."""
        on = partial(valid_on, rows)
        if period:
            return [row for day in days_in(period) if day >= self.case.as_of for row in on(day)]
        if self.rules["annual_prices"] == "as-of":
            return on(self.case.as_of)
        days = [day for month in self.months(YEAR) for day in days_in(month)]
        is_offered = any(on(day) for day in days if day >= self.case.as_of)
        return [row for day in days for row in on(day) if is_offered]

    def lanes(self, source):
        lanes = defaultdict(list)
        for row in self.rows["freight_rates"]:
            if row["source"] == source:
                rates = lanes[row["port"], row["vessel_class"]]
                row["voyage_days"] = row["voyage_days"] or rates[-1]["voyage_days"]
                rates.append(row)
        return lanes

    def contract(self, key, rows):
        source, grade, _ = key

        cargoes, at_sea, can_load, ports = [0], [], set(), defaultdict(set)
        for (port, vessel), rates in self.lanes(source).items():
            for load in self.periods:
                priced = self.in_force(rates, load)
                days = fmean(row["voyage_days"] for row in (priced[:1] if load else priced))
                at_sea.append(int((days + 15) // 30))
                arrival = load and month_after(load, at_sea[-1])
                lead = first_of(
                    [self.ranked(rows, self.year_of(load), None)[0], self.rules], "lead_days"
                )
                if load and lead is not None:
                    day = max(load, self.case.as_of + timedelta(lead))
                    if day.replace(day=1) > load:
                        continue
                    arrival = max(arrival, (day + timedelta(days)).replace(day=1))
                soonest = self.case.as_of + timedelta(lead or 0)
                left = [
                    x for m in self.months_of(load) for x in days_in(m) if not load or x >= soonest
                ]
                if arrival in self.periods and not all(self.is_shut(source, x) for x in left):
                    ports[load].add((port, arrival))
                    count = self.lp.addIntegral()
                    kt = count * self.cargo[vessel]
                    freight = 1000 * fmean(row["rate"] for row in priced)
                    self.earned.append(
                        -(freight + self.premium(rows, load) + self.interest(grade, days)) * kt
                    )
                    self.draw(key, rows, self.planned, load, arrival, kt)
                    self.land(grade, self.planned, port, vessel, arrival, kt, count)
                    cargoes.append(self.cargo[vessel])
                    can_load.add(load)
        for lane in (row for row in self.rows["inland_rates"] if row["origin"] == source):
            for period in self.periods if self.is_of(grade, lane["grade"]) else ():
                if self.is_closed(source, period):
                    continue
                kt = self.flow(lane, grade, period)
                self.earned.append(-self.premium(rows, period) * kt)
                self.draw(key, rows, self.planned, period, period, kt)
                can_load.add(period)

        self.history(key, rows)
        self.supply_limits(key, rows, max(cargoes), min(at_sea, default=0), can_load)
        for year in self.years if self.case.monthly else ():
            if self.ranked(rows, year, None)[0]["ratable"]:
                months = sorted(m for m in can_load if self.year_of(m) == year)
                self.ratable(key, months, max(cargoes), ports)

    def history(self, key, rows):
        source, grade, _ = key
        for row in self.rows["liftings"] if self.case.monthly else ():
            if (row["source"], row["grade"], row["contract"]) == key:
                load, arrival = row["loaded"].replace(day=1), row["arrives"].replace(day=1)
                port, vessel, kt = row["port"], row["vessel_class"], row["cargo_kt"]
                tolerance = first_of([self.rules, {"cargo_tolerance": 0.05}], "cargo_tolerance")
                is_full = abs(kt / self.cargo[vessel] - 1) <= tolerance + 1e-12
                self.draw(
                    key, rows, self.facts, load, arrival, self.cargo[vessel] if is_full else kt
                )
                self.land(grade, self.facts, port, vessel, arrival, kt, 1)
                if arrival in self.periods:
                    [rate] = valid_on(self.lanes(source)[port, vessel], row["loaded"])
                    interest = self.interest(grade, (row["arrives"] - row["loaded"]).days)
                    self.earned.append(
                        -(1000 * rate["rate"] + self.premium(rows, load) + interest) * kt
                    )
        for row in self.rows["receipts"] if self.case.monthly else ():
            month = date.fromisoformat(row["month"] + "-01")
            if row["source"] == source and month < self.periods[0]:
                self.draw(key, rows, self.facts, month, month, row["received_kt"])

    def premium(self, rows, period):
        months = self.months_of(period)
        own = (self.ranked(rows, f"{m:%Y-%m}", "monthly", self.year_of(m), None) for m in months)
        return 1000 * fmean(
            [first_of(x, "premium") for x in own], [len(days_in(m)) for m in months]
        )

    def draw(self, key, rows, book, load, arrival, kt):
        grade = key[1]
        by_loading = self.ranked(rows, self.year_of(load), None)[0]["counted_on"] == "loading"
        book["loaded", key, load].append((grade, kt))
        book["year", key, self.year_of(load if by_loading else arrival)].append((grade, kt))

    def land(self, grade, book, port, vessel, arrival, kt, count):
        book["fleet", vessel, self.year_of(arrival)].append((grade, count))
        if arrival in self.periods:
            book["balance", port, arrival].append((grade, kt))
            book["through", port, arrival].append((grade, kt))

    def supply_limits(self, key, rows, cargo, quickest, can_load):
        limiting = [row for row in rows if (row["min_kt"], row["max_kt"]) != (None, None)]
        in_month = {}
        for period in self.periods:
            months = [m for m in self.months_of(period) if not self.is_closed(key[0], m)]
            own = [self.ranked(limiting, f"{m:%Y-%m}", "monthly") for m in months]
            least = sum(first_of(x[:1], "min_kt") or 0 for x in own) if period in can_load else 0
            most = sum(first_of(x, "max_kt") or math.inf for x in own)
            self.bound(("loaded", key, period), least, None if most == math.inf else most)
            in_month[period] = least, most
        for year in self.years:
            terms = self.ranked(rows, year, None)[0]
            least, most = terms["min_kt"] or 0, terms["max_kt"]
            months = [in_month[m] for m in can_load if self.year_of(m) == year and not cargo]
            if (part := self.part(year)) < 1:
                most = min(most, max(part * most + cargo, sum(low for low, _ in months)))
            if (part := self.part(year, quickest * (terms["counted_on"] == "loading"))) < 1:
                least = part * least - cargo
            if terms["shortfall_cost"] is not None:
                short = self.lp.addVariable()
                self.earned.append(-1000 * terms["shortfall_cost"] * short)
                self.bound(("year", key, year), least - short, most)
            else:
                if self.part(year) < 1 and months:
                    least = min(least, sum(high for _, high in months))
                self.bound(("year", key, year), least, most)

    def is_shut(self, name, day):
        outages = (row for row in self.rows["outages"] if row["name"] == name)
        return any(row["first_day"] <= day <= row["last_day"] for row in outages)

    def is_closed(self, name, period):
        return all(self.is_shut(name, day) for m in self.months_of(period) for day in days_in(m))

    def has_way(self, site, grade, day, ports=()):
        lanes = [
            row
            for row in self.rows["inland_rates"]
            if row["origin"] == site and self.is_of(grade, row["grade"])
        ]
        onward = [*ports, *(x["destination"] for x in lanes if not self.is_shut(x["line"], day))]
        return not self.is_shut(site, day) and (
            site in ("R1", "R2") or any(self.has_way(to, grade, day) for to in onward)
        )

    def ratable(self, key, months, cargo, ports):
        loaded = [
            self.total(self.planned["loaded", key, m] + self.facts["loaded", key, m])
            for m in months
        ]
        days = [
            sum(self.has_way(*key[:2], day, [port for port, _ in ports[m]]) for day in days_in(m))
            * (not ports[m] or not all(self.is_closed(*landing) for landing in ports[m]))
            for m in months
        ]
        for count in range(1, len(months)) if any(days) else ():
            share = sum(days[:count]) / sum(days)
            weights = [(month < count) - share for month in range(len(months))]
            ahead = sum(kt * w for kt, w in zip(loaded, weights, strict=True) if w)
            ahead = ahead + 1000 * self.zero
            self.lp.addConstr(ahead <= cargo)
            self.lp.addConstr(ahead >= -cargo)

    def flow(self, lane, grade, period):
        kt = 1 * self.lp.addVariable()
        self.earned.append(-1000 * lane["rate"] * kt)
        self.planned["balance", lane["destination"], period].append((grade, kt))
        for name in (lane["line"], "H" if lane["destination"] == "H" else None):
            self.planned["through", name, period].append((grade, kt))
        return kt

    def inland_and_refineries(self):
        for period in self.periods:
            for grade, facts in self.grades.items():
                for lane in self.rows["inland_rates"]:
                    if lane["origin"] != "Well" and self.is_of(grade, lane["grade"]):
                        kt = self.flow(lane, grade, period)
                        self.planned["balance", lane["origin"], period].append((grade, -1 * kt))
                for refinery in ("R1", "R2"):
                    rows = [r for r in self.rows["margins"] if self.is_of(grade, r["grade"])]
                    rows = self.in_force(
                        [r for r in rows if r["refinery"] in (None, refinery)], period
                    )
                    kt = 1 * self.lp.addVariable()
                    self.earned.append(
                        1000 * fmean(r["margin"] for r in rows) * facts["yield"] * kt
                    )
                    self.planned["balance", refinery, period].append((grade, -1 * kt))
                    self.planned["through", refinery, period].append((grade, kt))

    def stock(self):
        sites = [row for row in self.rows["sites"] if row["storage_kt"] and self.case.monthly]
        for row in sites:
            site, counts = row["site"], defaultdict(list)
            for count in (r for r in self.rows["stocks"] if r["site"] == site):
                counts[count["month"]].append((count["grade"], count["opening_kt"]))
            opening = counts[max(counts, default=None)]
            self.facts["balance", site, self.periods[0]] += opening
            this_year = [m for m in counts if m and m >= f"{self.months(YEAR)[0]:%Y-%m}"]
            aim = sum(kt for _, kt in (counts[min(this_year)] if this_year else opening))
            for month in self.periods:
                for grade in self.grades:
                    kt = 1 * self.lp.addVariable()
                    self.earned.append(-self.interest(grade, len(days_in(month))) * kt)
                    self.planned["stock", site, month].append((grade, kt))
                    self.planned["balance", site, month].append((grade, -1 * kt))
                    if month < self.periods[-1]:
                        self.planned["balance", site, month_after(month, 1)].append((grade, kt))
            for tank in (row, *(r for r in self.rows["tanks"] if r["site"] == site)):
                for month in self.periods:
                    is_last, closing = month == self.periods[-1], tank["closing_stock_kt"]
                    if closing is None:
                        closing = aim if is_last and tank is row else 0
                    elif not is_last and month != self.months(self.year_of(month))[-1]:
                        closing = 0
                    least = max(closing, tank["min_stock_kt"] or 0)
                    self.bound(("stock", site, month), least, tank["storage_kt"], tank["grade"])

    def projects(self):
        built, groups = {}, defaultdict(list)
        for row in self.rows["projects"]:
            if row["project"] not in built:
                is_open = not (self.case.monthly or row["build"])
                built[row["project"]] = (
                    self.lp.addBinary() if is_open else int(row["build"] == "yes")
                )
                groups[row["group"]].append(built[row["project"]])
            if not self.case.monthly:
                self.earned.append(-row["annual_cost"] * built[row["project"]])
        self.lp.addConstr(sum(groups["one"], start=self.zero) <= 1)
        return built

    def in_month(self, name, cell, month):
        """Its least, its most, its max_share, and its share of a year's figure."""
        rows = [r for r in self.rows["capacities"] if (r["name"], r["grade"]) == (name, cell)]
        own, year = f"{month:%Y-%m}", self.year_of(month)
        rows = self.ranked(rows, own, "monthly", year, None)
        is_open = fmean(not self.is_shut(name, day) for day in days_in(month))
        has_own = bool(rows) and rows[0]["period"] == own

        def amount(row, column):
            spread = 1 if row["period"] in (own, "monthly") else self.share(year, [month])
            stands = row["period"] == own and is_open
            return row[column] and row[column] * spread * (1 if stands else is_open)

        least = amount(rows[0], "min_kt") if rows else None
        most = amount(rows[0], "max_kt") if rows else (None if is_open else 0)
        spread = 0 if has_own else self.share(year, [month]) * is_open
        return least or 0, most, first_of(rows, "max_share"), spread

    def capacities(self):
        built = self.projects()

        def overall(name, month):
            _, most, _, spread = self.in_month(name, None, month)
            for row in self.rows["projects"]:
                if row["name"] == name and (row["ready"] or "") <= f"{month:%Y-%m}":
                    most = most + row["added_kt"] * spread * built[row["project"]]
            return 1e5 if most is None else most

        limited = {(row["name"], row["grade"]) for row in self.rows["capacities"]}
        for name, cell in sorted(
            limited | {(r["name"], None) for r in self.rows["outages"]}, key=str
        ):
            for period in self.periods:
                least, room = 0, self.zero
                for month in self.months_of(period):
                    floor, most, share, _ = self.in_month(name, cell, month)
                    allowed = self.lp.addVariable(0, most if cell and most is not None else 1e5)
                    if not cell or share or most is None:
                        self.lp.addConstr(allowed <= (share or 1) * overall(name, month))
                    least, room = least + floor, room + allowed
                account = "through", name, period
                if self.facts[account]:
                    self.bound(account, least, overall(name, period))
                else:
                    self.bound(account, least, None, cell)
                    self.lp.addConstr(self.total(self.planned[account], cell) <= room)
        for row in (row for row in self.rows["vessels"] if row["max_voyages"]):
            for year in self.years:
                most = math.ceil(row["max_voyages"] * self.part(year) - 1e-9)
                self.bound(("fleet", row["vessel_class"], year), None, most)

    def quality(self):
        assays = {(row["property"], row["grade"]): row["value"] for row in self.rows["assays"]}
        limits = defaultdict(list)
        for row in self.rows["quality_limits"]:
            limits[row["name"], row["property"]].append(row)
        for (name, what), rows in limits.items():
            for period in self.periods:
                own = self.ranked(rows, f"{period:%Y-%m}" if period else "", "monthly", None)
                for sign, bound in ((-1, first_of(own[:1], "min")), (1, first_of(own, "max"))):
                    excess = self.zero
                    for grade, kt in self.planned["through", name, period] if bound else ():
                        value = assays.get((what, grade), float(self.is_of(grade, what)))
                        amount = kt * (100 / value) if what == "density" else kt
                        excess = excess + sign * (value - bound) * amount
                    self.lp.addConstr(excess <= 0)
