# sassched's flows, for a work pool of type process that is named sassched:
#
#     SASSCHED_TIMEZONE=Asia/Seoul prefect --no-prompt deploy --all --prefect-file prefect.yaml
#
# Prefect stores this file's values in clear. The database URL and the alert URLs belong in the worker's
# environment. No deployment has a concurrency limit, as sassched's own lock makes runs take turns.
name: sassched

# Without the variable, Prefect would schedule the nightly run in UTC and say nothing.
build:
  - prefect.deployments.steps.run_shell_script:
      script: sh -c 'test -n "$SASSCHED_TIMEZONE" || { echo "Set SASSCHED_TIMEZONE to plant time." >&2; exit 1; }'

pull: []  # the worker has sassched installed

deployments:
  - name: pool
    entrypoint: sassched.flows.replan
    work_pool:
      name: sassched

  - name: pool
    entrypoint: sassched.flows.nightly
    work_pool:
      name: sassched
    schedules:
      - slug: nightly
        cron: "0 2 * * *"
        timezone: "{{ $SASSCHED_TIMEZONE }}"

  - name: pool
    entrypoint: sassched.flows.breakdown
    work_pool:
      name: sassched
    triggers:
      - name: sassched-machine-changed
        type: event
        expect:
          - sassched.machine.changed
