"""Vectors from a sentence-embedding model."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from fuzzyjax.errors import InputError

# The prompts that suit texts which are compared with one another, the best first. E5's card asks
# for "query: " there, and keeps "passage: " for retrieval.
_PROMPT_NAMES = ("clustering", "sts", "document", "passage")
_PROMPTS_ON_CARDS = ("clustering: ", "query: ")
_SAMPLED_TEXTS = 2000


def embed(texts: list[str], model: str, warn: Callable[[str], None]) -> tuple[np.ndarray, str]:
    """A vector for each text, and a note on the prompt and on where texts are cut."""
    encoder = _loaded(model)
    prompt = _prompt(encoder, model)
    options = {"prompt": prompt or None, "show_progress_bar": sys.stderr.isatty()}
    try:
        encoder.to(_best_device()).encode(texts[:1], **options | {"show_progress_bar": False})
    except RuntimeError as error:
        cause = str(error).strip().partition("\n")[0]
        warn(f"The text model runs on the CPU, since PyTorch cannot use this GPU ({cause}).")
        encoder = _loaded(model)
    return np.asarray(encoder.encode(texts, **options)), _note(encoder, texts, prompt)


def _loaded(model: str) -> Any:
    """The model, on the CPU."""
    try:
        from sentence_transformers import SentenceTransformer
    except ImportError:
        raise InputError(
            f"The text model {model!r} needs sentence-transformers. Install fuzzyjax with its "
            'extra: pip install ".[embeddings]" in the checkout.'
        ) from None
    try:
        return SentenceTransformer(model, device="cpu")
    except (OSError, ValueError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise InputError(
            f"The text model {model!r} could not be loaded ({cause}). Give a folder, or a name "
            "on Hugging Face such as sentence-transformers/all-MiniLM-L6-v2."
        ) from None


def _best_device() -> str:
    """PyTorch's name for the GPU that it sees, or for the CPU."""
    from sentence_transformers.util import get_device_name

    return str(get_device_name())


def _prompt(encoder: Any, model: str) -> str:
    """The text to put before each article: from the model's settings, or else from its card."""
    prompts = {name.lower(): prompt for name, prompt in encoder.prompts.items() if prompt}
    for name in (*_PROMPT_NAMES[:2], str(encoder.default_prompt_name).lower(), *_PROMPT_NAMES[2:]):
        if name in prompts:
            return str(prompts[name])
    card = _card(model)
    return next((x for x in _PROMPTS_ON_CARDS if re.search(f"[\"'`]{x}", card)), "")


def _card(model: str) -> str:
    """The model's README, or "" if it has none."""
    path = Path(model, "README.md")
    try:
        if not Path(model).is_dir():
            from huggingface_hub import hf_hub_download

            path = Path(hf_hub_download(model, "README.md"))
        return path.read_text("utf-8", "replace")
    except Exception:  # The hub's client raises its own kinds, and those of its HTTP library.
        return ""


def _note(encoder: Any, texts: list[str], prompt: str) -> str:
    """What the model was shown of the texts."""
    limit, sample = encoder.max_seq_length, texts[:: len(texts) // _SAMPLED_TEXTS + 1]
    after = f", after the prompt {prompt!r}" if prompt else ""
    if limit is None or not np.isfinite(limit):
        return f"the text model reads each text whole{after}"
    tokens = encoder.tokenizer([prompt + text for text in sample], verbose=False)["input_ids"]
    cut = np.mean([len(ids) > limit for ids in tokens])
    return (
        f"the text model reads the first {limit:,} tokens of each text{after}; {cut:.0%} of the "
        "texts are longer, and are cut there"
    )
