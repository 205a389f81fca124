# Fuzzes each parser with libFuzzer. FUZZ_SECONDS is the time for each, and FUZZ names some of them.
set -euo pipefail
out=build/fuzz
# The second macro skips a zip's checksums, which would refuse nearly every mutation.
flags="-O1 -g -DGFP_CHECKED -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION -fsanitize=address,undefined -fno-sanitize-recover=all"
"${MAKE:-make}" -s -j2 BUILD=$out CC=clang CFLAGS="$flags -fsanitize=fuzzer-no-link" $out/libgfp.a
clang $flags -fsanitize=fuzzer -Icsrc tests/c/fuzz.c csrc/cli/borgelt/{appearances,information}.c $out/libgfp.a -lm -o $out/fuzz

seed() { mkdir -p "$out/$1" && printf "$3" >"$out/$1/seed$2"; }
seed delimited 1 '\0title\n\na;"b c";y\r\n1,5;"x""y";no\r\n2;NA;yes\r\n3;z;no\r\n'
seed delimited 2 '\0a,b,y\nb,a\n\nc\n'
seed delimited 3 '\0@CONVERTED_FROM_TEXT\n@ITEM=1=y\n1 2\n2 3 1\n'
seed delimited 4 '\0\xff\xfes\0e\0p\0=\0;\0\n\0a\0;\0y\0\n\0001\0;\0000\0'
seed delimited 5 '\0,Item 1,Item 2\n0,a,y\n1,y,\n2,a,\n'
seed delimited 6 "\\0a,y\\n$(for k in $(seq 40); do printf '%s.5e1,2020-01-%s\\n' "$k" "$k"; done)"
seed delimited 7 '\0001 -1 2 -1 -2\n<0> 2[1] -1 -2 SUtility:1\n'
seed delimited 8 '\0001 2:9:4 5\n5:7:7\n'
seed delimited 9 '\0+1 3:1 7:0.5 # c\n-1 qid:2 3:1\n'
seed delimited 10 '\0a\tw\ty\nd\tc\tp q\nmeta\tweight\tclass\nx\t2\tp\n'
seed delimited 11 '\0"a,y"\n"1,""p"""\n"2,q"\n'
seed delimited 12 '\4a,y,z\n1,p,u\n1,q,u\n2,p,\n'
rows=$(for k in $(seq 12); do printf 'p,%s,%s\\n' "$k" "$((k % 2))"; done)
seed delimited 13 "\\0X1,X2,X3\\nname,size,y\\n,[kg],-\\nTotal,78,\\n${rows}Total,78,\\n\\nSource: x,,\\n"
seed delimited 14 "\\6$(for k in $(seq 9); do printf '# c\\n'; done)abc,b,y\\n${rows}"
seed delimited 15 '\0a\tb\ty\n1\t"x\t0\n2\tz\t1\n3\tw"\t0\n'
seed delimited 16 '\0a;version;c;y\n1,3;2.10;1.5 p;24-01-15\n1;2.9;2*;24-01-16\n1,2,3;2;3;24-01-17\n'
seed delimited 17 '\0mS#a\tcD#y\nx\t~\nz\t1\n'
seed delimited 18 '\0001 2|3\n2|4\n'
seed jsonl 1 '\0{"a":{"b":[1,"x\\"",{"c":null}],"d":-1.5e3},"y":true}\r\n{"y":"\\ud83d\\ude00\\u0000","a":NaN}\n'
seed jsonl 2 '\40["y","a",2.5]\n\n[]\n'
seed jsonl 3 '\300{"a":"2024-01-02","y":1}\n{"a":"7","y":0}\n["z"]\n'
seed jsonl 4 "\\0$(for k in $(seq 40); do printf '{"a": %s,"b":{"c":"x%s","d":[1]},"y":true}\\n' "$k" "$k"; done)"
seed delimited 20 "\\0a,b,y\\n$(for k in $(seq 40); do printf '"p,%s", 2024-03-01 09:30:%s.50,q\\n' "$k" "$((k + 10))"; done)"
seed delimited 19 '\0gfp-sheet=10\na,y\n1.234,"1,5"\n2.5%%,2024-03-31T09:30:15.250Z\n'
words() { for k; do printf '\\x%02x\\0\\0\\0\\0\\0\\0\\0' "$k"; done; }
texts="$(words 2 2 0 1 2)ay"
numbers='\0\0\0\0\0\0\xf8\x3f\0\0\0\0\0\0\xf0\x3f'
batches="$(words 2 1 0 8)$numbers$(words 0 0 1)$texts\\0\\1$(words 2 2 3 8)$numbers$numbers$(words 1 5 8)$numbers"
for options in 0 1 4 300; do seed columns $options "\\$options$texts$batches$(words 0)"; done
seed patterns 1 'e*.[!a-c]?\ne1.xy,b\n1,2\n'
seed arff 2 "@attribute a {x y}\n@attribute y string\n@data\nx 'p\\\\101' {2} %% c\n{1 q}, {3}\n"
seed arff 1 "@attribute 'a b' {x,'z'}\n@attribute y real\n@data\n%% c\nx,1\n{0 z,1 0}\n"
seed itemsets 1 '\0a>1,y=x\na=[1,2)\n'
seed itemsets 2 '\1["a","\\ud83d\\ude00"]\n{"itemset":[1]}\n'
seed itemsets 3 '\1itemset,count,support\na & b & y,1,1\n'
seed appearances 1 '\0in\na out\n# c\nb none 1\n'
seed information 1 '\1 (%%a, %%3S, %%L) %%%%'
mkdir -p $out/loading && cp tests/samples/*.gfp $out/loading

for name in ${FUZZ:-delimited arff jsonl columns patterns itemsets loading appearances information saved}; do
    options=("$out/$name" -max_total_time="${FUZZ_SECONDS:-600}" -timeout=10 -artifact_prefix="$out/$name-" -verbosity=0 -print_funcs=0 -print_final_stats=1)
    echo "Fuzzing $name"
    if [[ $name == saved ]]; then
        mkdir -p $out/saved
        pip install --quiet atheris
        python tests/fuzz_saved.py "${options[@]}"
    else
        GFP_FUZZ=$name $out/fuzz "${options[@]}" -max_len="$([[ $name == loading ]] && echo 8192 || echo 2048)"
    fi
done
