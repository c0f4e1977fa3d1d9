SELECT
    refinery,
    grade,
    period AS month,
    round(kt, 9) AS crude_kt,
    round(kt * product_yield, 9) AS product_kt,
    round(kt * product_yield * 1000 * barrels_per_tonne, 4) AS product_bbl,
    kt * margin AS margin,
    family,
    round(kt * 1000 * barrels_per_tonne, 4) AS crude_bbl
FROM runs
JOIN grades ON grades.name = runs.grade
ORDER BY refinery, grade, period
