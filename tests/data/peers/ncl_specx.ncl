; Writes ncl_specx.csv: run `ncl -Q -n ncl_specx.ncl` in this folder.
series = asciiread("../time_frequency/even.csv", (/300, 3/), "double")
one = specx_anal(series(:, 0), 1, 7, 0.1)
pair = specxy_anal(series(:, 0), series(:, 1), 1, 7, 0.1)
red = specx_ci(one, 0.05, 0.95)
system("echo frequency,spectrum,coherency,phase_degrees,background,threshold > ncl_specx.csv")
columns = [/one@frq, one@spcx, pair@coher, pair@phase, red(1, :), red(3, :)/]
write_table("ncl_specx.csv", "a", columns, "%.9g,%.9g,%.9g,%.9g,%.9g,%.9g")
