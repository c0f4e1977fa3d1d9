WITH
-- What the plan sends past each place. Unused sea lanes stay in, to tell the size of a cargo.
traffic AS (
    SELECT 'supply' AS kind, source AS name, grade, load AS period,
        voyages * cargo_kt AS amount, cargo_kt AS parcel
    FROM sailings WHERE NOT fixed
    UNION ALL
    SELECT 'port', port, grade, arrival, voyages * cargo_kt, cargo_kt FROM sailings WHERE NOT fixed
    UNION ALL
    SELECT 'fleet', vessel_class, grade, arrival, voyages, 0 FROM sailings WHERE NOT fixed
    UNION ALL
    SELECT 'supply', origin, grade, period, kt, 0
    FROM moves JOIN sites ON site = origin WHERE kind = 'source'
    UNION ALL
    SELECT kind, destination, grade, period, kt, 0
    FROM moves JOIN sites ON site = destination WHERE kind <> 'refinery'
    UNION ALL
    SELECT 'line', line, grade, period, kt, 0 FROM moves WHERE line IS NOT NULL
    UNION ALL
    SELECT 'refinery', refinery, grade, period, kt, 0 FROM runs
    UNION ALL
    SELECT 'storage', site, grade, period, kt, 0 FROM stocks
),
bounds AS (
    SELECT kind, name, grade, period,
        max(amount) FILTER (side = 'max') AS capacity,
        max(amount) FILTER (side = 'min') AS minimum,
        max(taken) AS taken
    FROM limits
    GROUP BY ALL
),
usage AS (
    SELECT b.kind, b.name, b.grade, b.period, b.capacity, b.minimum,
        round(b.taken + coalesce(sum(t.amount), 0), 9) AS used,
        min(t.parcel) AS smallest_parcel
    FROM bounds AS b
    LEFT JOIN (
        SELECT traffic.*, family FROM traffic JOIN grades ON grades.name = traffic.grade
    ) AS t
        ON t.kind = b.kind
        AND t.name = b.name
        AND (b.period IS NULL OR t.period = b.period)
        AND (b.grade IS NULL OR b.grade = t.grade OR (b.grade = t.family AND b.kind <> 'supply'))
    GROUP BY b.kind, b.name, b.grade, b.period, b.capacity, b.minimum, b.taken
)
SELECT
    kind,
    name,
    grade,
    period AS month,
    used,
    capacity,
    CASE kind WHEN 'fleet' THEN 'voyages' ELSE 'kt' END AS unit,
    CASE WHEN used >= capacity - 1e-6 THEN 1 ELSE used / capacity END AS utilization,
    minimum,
    CASE
        WHEN used >= capacity - 1e-4 THEN 'max'
        WHEN used <= minimum + 1e-4 THEN 'min'
        WHEN used > 0 AND used + smallest_parcel > capacity + 1e-4 THEN 'cargo'
    END AS binding
FROM usage
ORDER BY kind, name, grade NULLS FIRST, period NULLS FIRST
