#!/bin/sh
# Ends every process that has the mark $1 in its environment, once standard input closes.
#
# It closes when corruflow is done with a program, and also when corruflow is killed.
# A signal to the launcher is not enough: it may be a script, and its ranks leave its process group.
trap '' HUP INT TERM
read -r _
turn=0
while marked=$(grep -lsF -e "$1" /proc/[0-9]*/environ | cut -d / -f 3) && [ -n "$marked" ]; do
    # A launcher gets three seconds in which to end its ranks on other nodes.
    case $turn in
        0) kill -TERM $marked ;;
        150 | 175 | 200) kill -KILL $marked ;;
        500) exit 1 ;;
    esac
    turn=$((turn + 1))
    sleep 0.02
done
