package dev.holdpoint.model;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextChunkTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'choices':[{'delta':{'content':'a \\u00e9\\n'}}]}",
                "{'id':'c','choices':[{'index':0,'delta':{'role':'assistant','content':'a é\\n','refusal':null},"
                        + "'logprobs':null,'finish_reason':null}],'usage':null,'obfuscation':'x'}",
                "{'choices':[{'content_filter_results':{'hate':{'filtered':false},'delta':{'content':'no'}},"
                        + "'delta':{'content':'a é\\n'}}],'timings':[{'content':'no'}]}"
            })
    void aChunkThatOnlyAddsTextGivesThatText(String chunk) {
        assertThat(TextChunk.textOf(chunk.replace('\'', '"'))).hasValue("a é\n");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'choices':[{'delta':{'content':'a'},'finish_reason':'length'}]}",
                "{'choices':[{'delta':{'content':'a'}}],'usage':{'prompt_tokens':1}}",
                "{'choices':[{'delta':{'content':'a'}}],'error':{'message':'down'}}",
                "{'type':'error','choices':[{'delta':{'content':'a'}}]}",
                "{'choices':[{'delta':{'content':'a','tool_calls':[{'index':0}]}}]}",
                "{'choices':[{'delta':{'reasoning_content':'b','content':'a'}}]}",
                "{'choices':[{'delta':{'content':'a','refusal':'b'}}]}",
                "{'choices':[{'delta':{'content':[{'type':'text','text':'a'}]}}]}",
                "{'choices':[{'delta':{'content':'a'}},{'delta':{'content':'b'}}]}",
                "{'choices':[{'delta':{'content':null}}]}",
                "{'choices':[]}",
                "{'choices':{'delta':{'content':'a'}}}",
                "[{'choices':[{'delta':{'content':'a'}}]}]",
                "{'choices':[{'delta':{'content':'a'}}]",
                "{'choices':[{'delta':{'content':'a'}}]}{}",
                "overloaded"
            })
    void anyOtherChunkIsLeftToBeReadWhole(String chunk) {
        assertThat(TextChunk.textOf(chunk.replace('\'', '"'))).isEmpty();
    }
}
