"""The job that `harweb serve --demo` queues."""

from harweb.jobs.kinds import register_job

register_job("demo", "evaluation.demo.tasks:load")
