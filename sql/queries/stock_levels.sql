SELECT site, grade, period AS month, round(kt, 9) AS closing_kt
FROM stocks
ORDER BY site, grade, period
