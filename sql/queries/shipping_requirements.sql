SELECT
    source,
    port,
    vessel_class,
    grade,
    load AS load_month,
    arrival AS arrival_month,
    sum(voyages)::BIGINT AS voyages,
    sum(voyages * cargo_kt) AS cargo_kt,
    sum(voyages * freight) AS cost,
    fixed,
    sum(voyages * premium) AS premium,
    sum(voyages * voyage_days) AS ship_days
FROM sailings
WHERE voyages > 0
GROUP BY source, port, vessel_class, grade, load, arrival, fixed
ORDER BY source, port, vessel_class, grade, load, arrival, fixed
