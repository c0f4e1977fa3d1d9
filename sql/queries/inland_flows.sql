SELECT
    origin,
    destination,
    mode,
    line,
    grade,
    period AS month,
    round(kt, 9) AS flow_kt,
    kt * freight AS cost,
    kt * premium AS premium
FROM moves
ORDER BY origin, destination, mode, line, grade, period
