WITH
sea AS (
    SELECT
        coalesce(fsum(cost), 0) AS freight,
        coalesce(fsum(premium), 0) AS premiums,
        coalesce(sum(voyages), 0)::BIGINT AS voyages
    FROM shipping_requirements
),
inland AS (
    SELECT coalesce(fsum(cost), 0) AS freight, coalesce(fsum(premium), 0) AS premiums
    FROM inland_flows
),
refining AS (
    SELECT
        coalesce(fsum(margin), 0) AS margin,
        coalesce(round(fsum(crude_kt), 6), 0) AS crude_kt,
        coalesce(round(fsum(crude_bbl), 2), 0) AS crude_bbl
    FROM product_mix
)
SELECT
    solve.case_name,
    solve.as_of,
    solve.status,
    refining.margin - sea.freight - inland.freight - sea.premiums - inland.premiums AS objective,
    objective + solve.headroom AS bound,
    solve.gap,
    solve.currency,
    refining.margin,
    sea.freight AS sea_freight,
    inland.freight AS inland_freight,
    sea.premiums + inland.premiums AS premiums,
    refining.crude_kt,
    refining.crude_bbl,
    sea.voyages,
    solve.changed_voyages,
    solve.change_cost,
    solve.solver,
    solve.solve_seconds
FROM solve, sea, inland, refining
