# Uses the commands of 0.1.0. Run it in an empty folder, with the path of `examples`.
set -u
cp "$1/machines.csv" "$1/baskets.txt" .
gfp() { command ${GFP:-gfp} "$@"; }
run() { echo "== $*"; gfp "$@"; echo "status $?"; }
status() { gfp "$@" >/dev/null; echo "== $*: status $?"; }
# The order of the lines is not promised, nor that of the items within a line.
fpgrowth() {
    echo "== fpgrowth $*"
    gfp fpgrowth -k+ "$@" - | awk '{
        for (f = 1; f <= NF; f++) {
            n = split($f, part, "+"); $f = ""
            for (i = 1; i <= n; i++) {
                for (j = i + 1; j <= n; j++)
                    if (part[j] < part[i]) { t = part[i]; part[i] = part[j]; part[j] = t }
                $f = $f (i > 1 ? "+" : "") part[i]
            }
        }
        print
    }' | LC_ALL=C sort
}

rules="rules machines.csv --target failure"
run $rules --min-class-support 20% --min-confidence 0.5 --format jsonl -q
run $rules --positive yes --min-count 60 --max-len 2 --optimal --alpha 0.01 --format csv \
    --correction bonferroni --engine bitmap --threads 2 --max-results 1000 --quiet
run $rules --min-count 90 --memory 256K --format csv
run $rules --min-count 80 --alpha 0.05 --correction permutation --seed 3 --format csv
run $rules --positive yes --positive no --min-support 0.018 --max-len 1 --bins 2 \
    --ignore line,shift,material,temperature --format csv
gfp explain machines.csv --target failure --positive yes --max-rules 2 --max-len 3 --alpha 0.01 \
    --output explained.csv
head -1 explained.csv | cut -d, -f1-10
gfp explain machines.csv --target failure --max-rules 1 --format jsonl |
    grep -o '"[a-z_]*":' | head -10 | tr -d '\n'
echo

printf 'line=C,torque>56.1\nwear=[100,200)\nwear<=20\nline=Z\n' >wanted.txt
run count machines.csv --itemsets wanted.txt --memory 256K --format csv
echo milk,bread | run count baskets.txt --itemsets - --format jsonl
run itemsets baskets.txt --min-count 3 --kind closed --containing butter,bread -o closed.jsonl
run count baskets.txt --itemsets closed.jsonl --format csv
run itemsets baskets.txt --min-support 30% --kind maximal --method levelwise --format jsonl
run itemsets - --min-support 0.5 --kind all --method growth --max-len 1 --layout baskets \
    --no-header --engine fptree --format csv <baskets.txt
printf 'id;size;kind\na;1,5;NA\nb;2,5;\351\nc;-;\351\n' >table.csv
run itemsets table.csv --min-count 1 --max-len 1 --layout table --sep ';' --decimal , --header \
    --encoding windows-1252 --missing - --ignore id --bins size=2, --format csv
printf 'a\tb\nyes\tno\nyes\tyes\n' | run itemsets - --min-count 1 --layout onehot --sep tab --format csv
printf 'day,till,product\n1,a,milk\n2,a,milk\n1,a,jam\n' |
    run itemsets - --min-count 1 --layout long --transaction day,till --item product --format csv

fpgrowth -s40 baskets.txt
fpgrowth -ts -s-3 -m2 -n2 -v' %a %s %3S %i %Q' baskets.txt
fpgrowth -tc -s-4 baskets.txt
fpgrowth -tm -s30 baskets.txt
fpgrowth -tr -s-3 -c90 -m2 baskets.txt
printf 'in\nbread out\njam none\n' >appear.txt
fpgrowth -tr -o -s30 -c60 -m1 -Rappear.txt -I' if ' -v' %b %x %X %h %y %Y %c %C %l %L' baskets.txt
printf '!note;a:_b:2;a:3;' >weighted.txt
fpgrowth -w -r';' -f: -b_ -C'!' -s-1 weighted.txt
run fpgrowth -s70 baskets.txt out.txt
cat out.txt

status --help
status --version
status itemsets absent.txt --min-count 1
status itemsets baskets.txt --min-count 1 --max-results 1 --format text
status itemsets baskets.txt --no-such-flag
